/**
 * Keys, ciphers, sealing to a node, signatures and the hash chain of the event log. Each class documents the bytes that it
 * writes. Nothing here talks to Kafka or opens a file.
 */
@NullMarked
package dev.stark.crypto;

import org.jspecify.annotations.NullMarked;
