package dev.stark.protocol;

import java.util.List;

/**
 * The answer to a write.
 *
 * @param changed false if the secret already was as asked, so that no version was made
 * @param warnings what was accepted but is probably not meant
 */
public record SecretWritten(SecretView secret, boolean changed, List<String> warnings) {}
