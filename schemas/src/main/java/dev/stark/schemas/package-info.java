/**
 * The Avro schemas, the classes generated from them, and their wire format. A released schema changes only in ways
 * that keep old data readable: see docs/reference/formats.md.
 */
@NullMarked
package dev.stark.schemas;

import org.jspecify.annotations.NullMarked;
