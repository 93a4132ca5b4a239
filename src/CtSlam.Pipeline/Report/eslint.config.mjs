// From this folder: npx eslint@10 Assets
const browser = [
  "document", "atob", "ImageData", "WheelEvent", "ResizeObserver", "requestAnimationFrame", "setTimeout", "clearTimeout",
  "devicePixelRatio", "matchMedia", "getComputedStyle",
];
const rules = [
  "no-undef", "no-unused-vars", "no-shadow", "no-redeclare", "no-unreachable", "no-dupe-keys", "no-dupe-class-members",
  "no-const-assign", "no-var", "no-eval", "prefer-const", "eqeqeq",
];

export default [{
  languageOptions: { sourceType: "script", globals: Object.fromEntries(browser.map((name) => [name, "readonly"])) },
  rules: {
    ...Object.fromEntries(rules.map((name) => [name, "error"])),
    // Users' file and topic names must never be parsed as markup.
    "no-restricted-properties": ["error", { property: "innerHTML" }, { property: "insertAdjacentHTML" }],
  },
}];
