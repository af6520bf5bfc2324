export default { experimental: { serverMinification: false } };
