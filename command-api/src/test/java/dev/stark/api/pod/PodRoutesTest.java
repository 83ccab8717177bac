package dev.stark.api.pod;

import dev.stark.api.Api;
import dev.stark.api.InMemoryServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(InMemoryServer.Shared.class)
class PodRoutesTest {
    private static final String NAMED =
            "{'name':'once','command':['true'],'scheduling':{'nodeSelector':{'no':'node'}}}";

    @Test
    void aNameIsTakenAndARecordStaysUntilThePodHasFinished(InMemoryServer server) {
        Api api = server.admin;
        String pods = "/api/pods?namespace=" + server.newNamespace();
        String pod = "/api/pods/"
                + api.send("POST", pods, NAMED).data(201).at("/pod/id").asText();
        api.send("POST", pods, NAMED).error(409, "CONFLICT");
        api.send("DELETE", pod + "/record", "").error(409, "CONFLICT");

        api.send("DELETE", pod, "").data(200);

        api.send("POST", pods, NAMED).data(201);
        api.send("DELETE", pod + "/record", "").data(200);
        api.get(pod).error(404, "NOT_FOUND");
    }
}
