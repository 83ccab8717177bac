package dev.stark.agent.image;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.domain.container.ProcessRules;
import java.util.List;

/** The node's ids that the users and groups of every image are mapped to. Root in a container is the first of them. */
public final class IdMap {
    /** Above the ranges that Linux distributions and systemd hand out. */
    private static final int FIRST = 0x7000_0000;

    private IdMap() {}

    public static int onNode(int idInImage) {
        return FIRST + idInImage;
    }

    public static boolean isOfAnImage(int idOnNode) {
        return idOnNode >= FIRST && idOnNode - FIRST < ProcessRules.IDS_IN_AN_IMAGE;
    }

    static int inImage(int idOnNode) {
        return idOnNode - FIRST;
    }

    static void addTo(ObjectNode spec) {
        spec.putObject("userns").put("nsmode", "private");
        for (String map : List.of("UIDMap", "GIDMap")) {
            spec.withObjectProperty("idmappings")
                    .putArray(map)
                    .addObject()
                    .put("container_id", 0)
                    .put("host_id", FIRST)
                    .put("size", ProcessRules.IDS_IN_AN_IMAGE);
        }
    }
}
