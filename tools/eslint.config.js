import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    rules: {
      // tsc finds these, and knows the browser's names.
      "no-undef": "off",
      eqeqeq: "error",
      "no-eval": "error",
      "prefer-const": "error",
      "no-restricted-syntax": [
        "error",
        {
          selector: "Identifier[name=/^(innerHTML|outerHTML|insertAdjacentHTML)$/]",
          message: "Names from the stream must stay text: use textContent.",
        },
      ],
    },
  },
];
