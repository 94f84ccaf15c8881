// The dashboard uses the public API and nothing else.

export function address(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  return `/api/v1/${path}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

async function ask(url, options) {
  const answer = await fetch(url, options).catch(() => {
    throw new Error("The server does not answer.");
  });
  if (answer.status === 401) location.replace(`/sign-in${location.hash}`);
  if (answer.ok) return answer;
  const { detail } = await answer.json().catch(() => ({}));
  throw new Error(detail ?? `The server answered ${answer.status}.`);
}

export const get = async (path, query) => (await ask(address(path, query))).json();

export const send = (method, path, body) =>
  ask(address(path), {
    method,
    headers: { "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
  });

/** Fetched first, so that a refusal is shown on the page rather than saved as the file. */
export async function download(path, query) {
  const answer = await ask(address(path, query));
  const link = document.createElement("a");
  link.download = answer.headers.get("Content-Disposition").match(/filename="(.*)"/)[1];
  link.href = URL.createObjectURL(await answer.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
