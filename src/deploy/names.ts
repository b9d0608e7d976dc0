/** Docker allows 64 characters for a secret's name, which also holds the stack's name, a file's and a tag. */
const SLUG_LENGTH = 16;

/** What is left of free text in lower-case letters, digits and hyphens. It may be nothing. */
export function slugOf(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return plain
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/^-/, '')
    .slice(0, SLUG_LENGTH)
    .replace(/-$/, '');
}

/** A distinct name for each id, as like it as the rules for host names allow. */
export function agentNames(ids: readonly string[]): string[] {
  // An id that is already fit keeps its name, whatever comes before it.
  const taken = new Set(ids.filter((id) => id === slugOf(id)));
  return ids.map((id, position) => {
    const slug = slugOf(id);
    if (slug === id) return `agent-${id}`;
    let name = slug;
    for (let number = position + 1; name === '' || taken.has(name); number++) name = slug ? `${slug}-${number}` : String(number);
    taken.add(name);
    return `agent-${name}`;
  });
}

/** One word for a POSIX shell, whatever it holds. */
export function shellWord(text: string): string {
  return /^[\w./:@=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
