import { App } from "typewell";

export const app = new App();

app.onFailure((error, { source, ctx }) => {
  console.log(`The ${source} of ${ctx.route?.path} failed with ${error}`); // Call your error tracker here.
});

app.get("/reports/{id}", () => {
  throw new Error("The disk is full");
});
