"""The everyday tools: laws, the prompt, the formatter and the language server."""
