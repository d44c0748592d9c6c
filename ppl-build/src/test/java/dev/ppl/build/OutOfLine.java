package dev.ppl.build;

/** Stands for the library's annotation, which is built after this module. */
@interface OutOfLine {}
