;;; Streams, files, the reader and the printer.
