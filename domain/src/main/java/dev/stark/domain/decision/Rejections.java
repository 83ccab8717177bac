package dev.stark.domain.decision;

import static java.util.stream.Collectors.joining;

import dev.stark.domain.state.State;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import java.util.List;

/** The wording that refusals share. */
public final class Rejections {
    private static final int NAMES_SHOWN = 5;

    private Rejections() {}

    public static Rejection of(RejectionCode code, String message) {
        return new Rejection(code, message, List.of(), List.of());
    }

    public static Rejection notFound(String kind, Object name, String stream) {
        boolean scoped = !stream.equals(State.CLUSTER_STREAM) && !kind.equals("namespace");
        String where = scoped ? " in namespace " + quote(stream) : "";
        return of(RejectionCode.NOT_FOUND, kind + " " + quote(name) + " does not exist" + where);
    }

    public static String quote(Object name) {
        return "\"" + name + "\"";
    }

    /** The first few items, then "and more". */
    public static String some(List<String> items) {
        String shown = items.stream().limit(NAMES_SHOWN).collect(joining(", "));
        return items.size() > NAMES_SHOWN ? shown + " and more" : shown;
    }
}
