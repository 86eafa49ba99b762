;;; Numbers, symbols, packages, lists, sequences, arrays, strings and hash tables.
