// Gives each citation and command a button. Where the clipboard is refused, it selects the text.
for (const box of document.querySelectorAll(".copyable")) {
  const code = box.querySelector("code"), button = document.createElement("button");
  button.textContent = "Copy";
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(code);
      button.textContent = "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
  box.append(button);
}
