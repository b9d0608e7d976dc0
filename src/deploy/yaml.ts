import { Document, Scalar, visit } from 'yaml';

/** YAML 1.1 takes the first two for line breaks, and allows the others only as escapes. */
const UNSAFE = /[\u2028\u2029\ufeff\ufffe\uffff]/g;

/** Compose 1.29 and kubectl read YAML 1.1, in which more words and numerals need quotes to stay text. */
function yamlOf(value: object): string {
  const document = new Document(value, { compat: 'yaml-1.1', aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      if (String(node.value).match(UNSAFE)) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return document.toString({ lineWidth: 0 }).replace(UNSAFE, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);
}

export const yamlFile = (...documents: object[]): string => `# Written by \`allot deploy\`.\n${documents.map(yamlOf).join('---\n')}`;
