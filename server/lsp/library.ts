// The bundler copies a CommonJS library's exports for each file that imports it. Through here, that happens once.
export * from "vscode-languageserver/node";
