const TIMEOUT_MS = 5000;

/** The coordinator answered, and said no. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const token = location.hash.slice(1);

export async function call<T>(method: string, path: string, body?: object, waitSeconds = 0): Promise<T> {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(`api/${path}`, {
    method,
    headers,
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(TIMEOUT_MS + 1000 * waitSeconds),
  });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(response.status, answer.error);
  return answer;
}
