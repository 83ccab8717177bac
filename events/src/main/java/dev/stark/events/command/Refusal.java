package dev.stark.events.command;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.Faults;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionException;

/** A request that ends in an error reply. The message is for the caller and quotes no value. */
public final class Refusal extends RuntimeException {
    /** The detail that tells a client that the same request may succeed later, or on another server. */
    public static final String PASSING = "retry";

    private static final long serialVersionUID = 1L;

    private final int status;
    private final String code;
    private final transient Map<String, Object> details;

    private boolean onRecord;

    public Refusal(int status, String code, String message) {
        this(status, code, message, Map.of());
    }

    private Refusal(int status, String code, String message, Map<String, Object> details) {
        super(message, null, false, false);
        this.status = status;
        this.code = code;
        this.details = details;
    }

    public static Refusal of(Rejection rejection) {
        RejectionCode code = rejection.getCode();
        int status = switch (code) {
            case VALIDATION_ERROR -> 400;
            case TOKEN_INVALID, TOKEN_EXPIRED -> 401;
            case FORBIDDEN -> 403;
            case NOT_FOUND, MISSING_SECRETS -> 404;
            case CONFLICT, STALE, MOUNT_PATH_CONFLICT, ENV_NAME_CONFLICT -> 409;
            case PRECONDITION_FAILED -> 412;
            case PAYLOAD_TOO_LARGE -> 413;
            case INTERNAL_ERROR -> 500;
            case DEADLINE_EXCEEDED -> 503;
        };
        String name = switch (code) {
            case STALE -> "CONFLICT";
            case DEADLINE_EXCEEDED -> "SERVICE_UNAVAILABLE";
            default -> code.name();
        };
        Map<String, Object> details = new HashMap<>();
        if (code == RejectionCode.DEADLINE_EXCEEDED) {
            details.put(PASSING, true);
        }
        if (!rejection.getFaults().isEmpty()) {
            details.put(
                    "errors",
                    rejection.getFaults().stream()
                            .map(fault -> new FieldError(fault.getField(), fault.getMessage(), fault.getCode()))
                            .toList());
        }
        if (!rejection.getMissing().isEmpty()) {
            details.put("missing", List.copyOf(rejection.getMissing()));
        }
        return new Refusal(status, name, rejection.getMessage(), details);
    }

    /** With the code that goes with the status. A status that has none becomes 503. */
    public static Refusal ofStatus(int status, String message) {
        return switch (status) {
            case 400 -> invalid("body", message);
            case 404 -> new Refusal(status, "NOT_FOUND", message);
            case 409 -> new Refusal(status, "CONFLICT", message);
            case 413 -> new Refusal(status, "PAYLOAD_TOO_LARGE", message);
            case 429 -> new Refusal(status, "RATE_LIMIT_EXCEEDED", message);
            default -> unavailable(message);
        };
    }

    /** What a future failed with. */
    public static Throwable causeOf(Throwable failure) {
        return failure instanceof CompletionException ? requireNonNullElse(failure.getCause(), failure) : failure;
    }

    public static Refusal invalid(String field, String message) {
        Faults faults = new Faults();
        faults.invalid(field, message);
        return of(faults.rejection().orElseThrow());
    }

    /** One of the decider's, which has put it on record itself. */
    static Refusal decided(Rejection rejection) {
        Refusal refusal = of(rejection);
        refusal.onRecord = true;
        return refusal;
    }

    public static Refusal forbidden(String message) {
        return of(Rejections.of(RejectionCode.FORBIDDEN, message));
    }

    public static Refusal notFound(String kind, Object name, String stream) {
        return of(Rejections.notFound(kind, name, stream));
    }

    public static Refusal unavailable(String message) {
        return new Refusal(503, "SERVICE_UNAVAILABLE", message);
    }

    public static Refusal tryElsewhere(String message) {
        return new Refusal(503, "SERVICE_UNAVAILABLE", message, Map.of(PASSING, true));
    }

    /** @param what the budget of which the caller can have no more */
    public static Refusal busy(String what) {
        return new Refusal(
                429,
                "RATE_LIMIT_EXCEEDED",
                "the server has no room for more " + what + " of this caller; try again in a second",
                Map.of(PASSING, true));
    }

    /** Tells clients that waiting will help. */
    public static Refusal starting() {
        return new Refusal(
                503, "SERVICE_UNAVAILABLE", "the server is starting", Map.of("starting", true, PASSING, true));
    }

    public static void ifAny(Faults faults) {
        ifPresent(faults.rejection());
    }

    public static void ifPresent(Optional<Rejection> rejection) {
        if (rejection.isPresent()) {
            throw of(rejection.get());
        }
    }

    /** True if the decider met the command past its deadline, so that it had no effect. */
    public boolean isLate() {
        return onRecord && status == 503;
    }

    public boolean isOnRecord() {
        return onRecord;
    }

    public int status() {
        return status;
    }

    public String code() {
        return code;
    }

    public Map<String, Object> details() {
        return details;
    }

    private record FieldError(String field, String message, String code) {}
}
