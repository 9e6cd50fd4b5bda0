//! Reads Z: text, tokens, syntax tree, typed and flattened schemas, and their evaluator.
