package dev.stark.domain.input;

import static java.util.stream.Collectors.joining;

import dev.stark.schemas.log.Fault;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Gathers all that is wrong with one request, so that the caller hears of it at once. */
public final class Faults {
    private static final int MAX_REPORTED = 100;
    private static final String TOO_LARGE = "TOO_LARGE";

    private final List<Fault> found = new ArrayList<>();

    public void required(String field, String message) {
        add(field, message, "REQUIRED");
    }

    public void invalid(String field, String message) {
        add(field, message, "INVALID");
    }

    public void tooLarge(String field, String message) {
        add(field, message, TOO_LARGE);
    }

    public void unsupported(String field, String message) {
        add(field, message, "UNSUPPORTED");
    }

    public void requireRange(String field, long value, long min, long max) {
        if (value < min || value > max) {
            invalid(field, "must be from " + min + " to " + max);
        }
    }

    public boolean isEmpty() {
        return found.isEmpty();
    }

    public Optional<Rejection> rejection() {
        if (found.isEmpty()) {
            return Optional.empty();
        }
        boolean tooLarge = found.stream().allMatch(fault -> fault.getCode().equals(TOO_LARGE));
        RejectionCode code = tooLarge ? RejectionCode.PAYLOAD_TOO_LARGE : RejectionCode.VALIDATION_ERROR;
        String message = found.stream()
                .map(fault -> fault.getField() + ": " + fault.getMessage())
                .collect(joining("; "));
        return Optional.of(new Rejection(code, message, List.copyOf(found), List.of()));
    }

    private void add(String field, String message, String code) {
        if (found.size() < MAX_REPORTED) {
            found.add(new Fault(field, message, code));
        }
    }
}
