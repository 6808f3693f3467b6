// Not a meta refresh: that would leave an error page behind if the server restarts.
async function poll() {
  try {
    const response = await fetch(location.href);
    const status = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("status");
    if (response.ok && !status?.hasAttribute("data-busy")) return location.reload();
    if (status) document.getElementById("status").replaceChildren(...status.childNodes);
  } catch {
    // The server is down for now.
  }
  setTimeout(poll, 1000);
}
setTimeout(poll, 500);
