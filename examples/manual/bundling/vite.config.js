export default {
  build: { ssr: "main.ts", rolldownOptions: { output: { keepNames: true } } },
  ssr: { noExternal: true },
};
