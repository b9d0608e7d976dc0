import { stringify } from 'yaml';

/** Compose 1.29 and kubectl read YAML 1.1, in which more words and numerals need quotes to stay text. */
export function yamlFile(...documents: object[]): string {
  const texts = documents.map((document) => stringify(document, { compat: 'yaml-1.1', lineWidth: 0, aliasDuplicateObjects: false }));
  return `# Written by \`allot deploy\`.\n${texts.join('---\n')}`;
}
