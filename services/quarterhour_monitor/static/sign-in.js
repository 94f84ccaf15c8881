// Trades a token for a cookie. The token comes in the fragment, which no server or log sees.

const refusal = document.getElementById("refusal");
let onward = "/";

async function signIn(token) {
  refusal.textContent = "";
  try {
    const answer = await fetch("/api/v1/session", {
      method: "POST",
      headers: { Authorization: `Bearer ${encodeURIComponent(token.trim())}` },
    });
    if (answer.ok) return location.replace(onward);
    refusal.textContent =
      answer.status === 401
        ? "That token is unknown, or has been revoked."
        : (await answer.json()).detail;
  } catch {
    refusal.textContent = "The server does not answer. Try again in a moment.";
  }
}

function takeFragment() {
  const fragment = location.hash.slice(1);
  history.replaceState(null, "", location.pathname);
  // A redirect keeps the fragment, so it may also be the page that was asked for.
  if (fragment.startsWith("/")) onward = `/#${fragment}`;
  else if (fragment) signIn(fragment);
}

document.querySelector("form").onsubmit = (event) => {
  event.preventDefault();
  signIn(document.getElementById("token").value);
};
addEventListener("hashchange", takeFragment);
takeFragment();
