package dev.stark.api.apply;

import dev.stark.domain.state.State;
import java.util.List;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;

/**
 * One thing of a request to apply.
 *
 * @param command is made afresh from the read models each time that it is asked for, and adds to the warnings that it is given
 */
record ApplyStep(String kind, String namespace, String name, Function<List<String>, SpecificRecord> command) {
    /** Volumes are the cluster's, as their names are unique on a node. */
    String stream() {
        return kind.equals("volume") ? State.CLUSTER_STREAM : namespace;
    }
}
