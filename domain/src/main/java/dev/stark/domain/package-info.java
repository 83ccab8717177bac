/**
 * The rules, a package a feature. {@link dev.stark.domain.Decider} turns a command into events or a rejection, and
 * folds events into state. Nothing here touches Kafka, HTTP, a file or a clock.
 */
@NullMarked
package dev.stark.domain;

import org.jspecify.annotations.NullMarked;
