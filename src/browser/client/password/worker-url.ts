/**
 * The URL of the bundled `worker.ts`. The build replaces this file. The hosted pages get an asset path, and the library
 * gets a `blob:` URL, which needs no support from an app's bundler. Without the build, no Web Worker is used.
 */
export const workerUrl: string | undefined = undefined;
