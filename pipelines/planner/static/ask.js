// One request to the planner. Any failure becomes an error whose message is for the manager.

const OFFLINE = "The planner is not answering. Your draft is safe, up to the last change shown here.";
const SIGNED_OUT = "Your login has expired. Reload this page to sign in again. Your draft is safe.";
const PLANNERS_OWN = [400, 403, 404, 413, 500, 503];

/** With a body, it posts that as JSON. */
export async function ask(url, body) {
  const headers = { "Content-Type": "application/json" };
  const options = body ? { method: "POST", headers, body: JSON.stringify(body) } : {};
  const response = await fetch(url, { ...options, redirect: "manual" }).catch(() => {
    throw new Error(OFFLINE);
  });
  const type = response.headers.get("Content-Type") ?? "";
  if (response.ok && type.startsWith("application/json")) {
    return response.json();
  }
  if (type.startsWith("text/plain") && PLANNERS_OWN.includes(response.status)) {
    throw new Error(await response.text());
  }
  // Anything else comes from a proxy in between: its login page, or its word that the planner is down.
  throw new Error(response.status >= 500 ? OFFLINE : SIGNED_OUT);
}
