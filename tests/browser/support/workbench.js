import { settled } from "./index.js";

/** Opens the site at `hash`, with the moves that a reader makes in the workbench. */
export async function openWorkbench(site, t, hash, options) {
  const page = await site.open(t, hash, options);
  const figure = page.locator("#workbench offline-lqr");
  const field = (key) => page.locator(`#workbench [name="${key}"]`);
  const run = () => settled(figure);
  return {
    page,
    figure,
    field,
    run,
    press: (name) => page.getByRole("button", { name, exact: true }).click(),

    /** Unfolds a setting's group, types into its field, and waits for the run. */
    async type(key, text) {
      const group = page.locator("#settings details", { has: page.locator(`[name="${key}"]`) });
      await field(key).waitFor({ state: "attached" });
      if (!(await field(key).isVisible())) await group.locator("summary").click();
      await field(key).fill(text);
      await field(key).blur();
      return run();
    },

    /** Waits until the figure has finished a run with this setting. */
    async shows(key, value) {
      await page.waitForFunction(
        ([key, value]) =>
          document.querySelector("#workbench [data-state=done]")?.result.config[key] === value,
        [key, value],
      );
      return run();
    },
  };
}
