package dev.stark.domain.decision;

import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** What a feature says to one command. */
public sealed interface Verdict {
    /** The events emitted so far stand, and the caller is told of this resource. */
    record Accept(@Nullable SpecificRecord resource) implements Verdict {}

    /** The events emitted so far are dropped. */
    record Reject(Rejection rejection) implements Verdict {}

    static Verdict accept(SpecificRecord resource) {
        return new Accept(resource);
    }

    /** For a command that is about no one resource. */
    static Verdict done() {
        return new Accept(null);
    }

    static Verdict reject(Rejection rejection) {
        return new Reject(rejection);
    }

    static Verdict reject(RejectionCode code, String message) {
        return new Reject(Rejections.of(code, message));
    }

    static Verdict conflict(String message) {
        return reject(RejectionCode.CONFLICT, message);
    }

    static Verdict notFound(String kind, Object name, String stream) {
        return new Reject(Rejections.notFound(kind, name, stream));
    }
}
