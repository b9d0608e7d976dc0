import { execSync } from 'node:child_process';

/** Tests start the compiled programs, as users do. */
export default function build() {
  execSync('npm run --silent build', { stdio: 'inherit' });
}
