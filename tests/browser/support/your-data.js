// Drives the "Your data" view.

import { readFileSync } from "node:fs";

export const file = (name, content) => ({ name, mimeType: "text/csv", buffer: Buffer.from(content) });

export async function openView(site, t, options) {
  const page = await site.open(t, "index.html#data", options);
  const view = page.locator("#data-view");
  const reaches = (state) => page.locator(`#data-view[data-state=${state}]`).waitFor();
  const press = (name) => view.getByRole("button", { name, exact: true }).click();
  async function download(name) {
    const [saved] = await Promise.all([page.waitForEvent("download"), press(name)]);
    return readFileSync(await saved.path(), "utf8");
  }
  async function saved() {
    await reaches("done");
    return JSON.parse(await download("Save experiment"));
  }
  await reaches("empty");
  const pick = (files) => view.locator("input[type=file]").setInputFiles(files);
  return { page, view, reaches, press, pick, download, saved };
}

export function drop(page, name, text, copies = 1) {
  return page.evaluate(
    ([name, text, copies]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(Array(copies).fill(text), name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    },
    [name, text, copies],
  );
}
