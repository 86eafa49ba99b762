;;; Numbers, packages, lists, sequences, arrays, strings and hash tables.

(load-embedded "lib/data/packages.l")
(load-embedded "lib/data/hash-table.l")
