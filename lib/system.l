;;; Threads, memory, the operating system and foreign calls.
