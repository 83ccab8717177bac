package dev.stark.server.harness;

import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.TopicAdmin;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;

/** The table of ACLs in docs/reference/operations.md, so that servers can be run with just what it grants. */
public final class DocumentedAcls {
    private DocumentedAcls() {}

    /** Gives the user what the table gives these roles, on this cluster's names. */
    public static void grant(KafkaAccess kafka, String user, String... roles) throws IOException {
        List<AclBinding> rules = new ArrayList<>();
        for (String line : Files.readAllLines(User.installed().resolve("docs/reference/operations.md"))) {
            String[] cells = line.split(" *\\| *", -1);
            if (cells.length == 6
                    && cells[3].startsWith("`stark.")
                    && (cells[1].equals("every server") || List.of(roles).contains(cells[1]))) {
                for (String name : cells[3].replace("`", "")
                        .replace("stark.", kafka.prefix() + ".")
                        .split(", ", -1)) {
                    ResourcePattern resource = new ResourcePattern(
                            ResourceType.fromString(cells[2].replace(' ', '_')),
                            name.replace("*", ""),
                            name.endsWith("*") ? PatternType.PREFIXED : PatternType.LITERAL);
                    for (String operation : cells[4].split(", ", -1)) {
                        rules.add(new AclBinding(
                                resource,
                                new AccessControlEntry(
                                        "User:" + user,
                                        "*",
                                        AclOperation.fromString(operation.replaceAll("\\B([A-Z])", "_$1")),
                                        AclPermissionType.ALLOW)));
                    }
                }
            }
        }
        TopicAdmin.with(kafka, admin -> {
            admin.allow(rules);
            return true;
        });
    }
}
