;;; Numbers, packages, lists, sequences, arrays, strings and hash tables, and the tools.

(load-embedded "lib/data/packages.l")
(load-embedded "lib/data/hash-table.l")
(load-embedded "lib/data/lists.l")
(load-embedded "lib/data/queue.l")
(load-embedded "lib/data/numbers.l")
(load-embedded "lib/data/vectors.l")
(load-embedded "lib/tools.l")

(offer-tools "lib/data/characters.l" '(char= char/= char< char> char<= char>=))
(autoload "lib/data/characters.l" '(byte-string))
