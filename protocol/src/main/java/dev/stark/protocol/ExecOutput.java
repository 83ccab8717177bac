package dev.stark.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/**
 * One line of the reply to an exec: bytes in base64 from one of the two streams, or last of all the exit code.
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record ExecOutput(
        @Nullable String stdout,
        @Nullable String stderr,
        @Nullable Integer exitCode) {}
