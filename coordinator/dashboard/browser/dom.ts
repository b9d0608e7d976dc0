/** The page is built from nodes and text, never from markup, so a user's names cannot become elements. */

import type { Picture } from '../../../src/display/shapes.js';

type Attributes = Record<string, string | number>;
type Child = Node | string;

function furnish<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return furnish(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[K] {
  return furnish(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function paint(target: SVGSVGElement, { height, shapes }: Picture, width: number): void {
  target.setAttribute('viewBox', `0 0 ${width} ${height}`);
  target.replaceChildren();
  for (const { tag, attributes, text = '', title } of shapes)
    target.append(svg(tag, attributes, title === undefined ? text : svg('title', {}, title)));
}

export function byId<E extends Element = HTMLElement>(id: string): E {
  return document.querySelector<E>(`#${id}`)!;
}

/** Leaves equal text alone, so that a selection survives and a screen reader does not repeat it. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** Makes a list one stop for the Tab key, within which the arrow keys move. */
export function roveFocus(items: (HTMLElement | SVGElement)[]): void {
  items.forEach((item, position) => {
    item.tabIndex = position === 0 ? 0 : -1;
    item.onkeydown = (event) => {
      const [previous, next] = [position - 1, position + 1];
      const targets: Record<string, number> = {
        ArrowLeft: previous,
        ArrowUp: previous,
        ArrowRight: next,
        ArrowDown: next,
        Home: 0,
        End: -1,
      };
      if (event.key in targets) {
        const target = items.at(targets[event.key] % items.length)!;
        for (const other of items) other.tabIndex = other === target ? 0 : -1;
        target.focus();
      } else if (item instanceof SVGElement && (event.key === 'Enter' || event.key === ' ')) item.dispatchEvent(new MouseEvent('click'));
      else return;
      event.preventDefault();
    };
  });
}
