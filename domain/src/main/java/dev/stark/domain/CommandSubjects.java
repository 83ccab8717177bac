package dev.stark.domain;

import dev.stark.domain.secret.SecretNames;
import dev.stark.schemas.external.PutExternalService;
import dev.stark.schemas.namespace.PutNamespace;
import dev.stark.schemas.node.IssueJoinToken;
import dev.stark.schemas.pack.RegisterPack;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.PutPod;
import dev.stark.schemas.secret.CreateSecret;
import dev.stark.schemas.secret.DeleteSecret;
import dev.stark.schemas.secret.UpdateSecret;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecordBase;

/** What a command is aimed at, as {@code KIND/NAME}, for the record of its refusal. */
final class CommandSubjects {
    private CommandSubjects() {}

    static String of(Object command) {
        if (command instanceof CreateSecret create) {
            return SecretNames.resourceOf(create.getProposed().getContent().getName());
        }
        if (command instanceof UpdateSecret update) {
            return SecretNames.resourceOf(update.getName());
        }
        if (command instanceof DeleteSecret delete) {
            return SecretNames.resourceOf(delete.getName());
        }
        if (command instanceof PutExternalService put) {
            return "external/" + put.getTarget().getName();
        }
        if (command instanceof PutPod put) {
            return "pod/" + put.getSpec().getName();
        }
        if (command instanceof PutNamespace) {
            return "namespace";
        }
        if (command instanceof IssueJoinToken issue) {
            return "node/" + issue.getToken().getNodeName();
        }
        if (command instanceof RegisterPack register) {
            return "pack/" + register.getPack().getRef().getName();
        }
        SpecificRecordBase record = (SpecificRecordBase) command;
        String feature = record.getSchema().getNamespace();
        return Stream.of("service", "name", "id")
                .filter(record::hasField)
                .map(record::get)
                .filter(Objects::nonNull)
                .findFirst()
                .map(name -> feature.substring(feature.lastIndexOf('.') + 1) + "/"
                        + (name instanceof Owner owner ? owner.getServiceName() : name))
                .orElse("");
    }
}
