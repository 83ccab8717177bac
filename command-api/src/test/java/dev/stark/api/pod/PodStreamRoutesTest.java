package dev.stark.api.pod;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.api.InMemoryServer;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(InMemoryServer.Shared.class)
class PodStreamRoutesTest {
    private final InMemoryServer server;
    private final String namespace;
    private final String pod;

    PodStreamRoutesTest(InMemoryServer server) {
        this.server = server;
        namespace = server.newNamespace();
        pod = "/api/pods/"
                + server.admin
                        .send("POST", "/api/pods?namespace=" + namespace, "{'command':['cat'],'stdin':true}")
                        .data(201)
                        .at("/pod/id")
                        .asText();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        /exec?command=sh                  | must ask for a WebSocket
        /attach                           | must ask for a WebSocket
        /port-forward?port=80             | must ask for a WebSocket
        /exec                             | command
        /exec?command=sh&columns=80       | must both be given
        /exec?command=sh&columns=0&rows=1 | from 1 to 65535
        /exec?command=sh&container=other  | containers: main
        /logs?container=other             | containers: main
        /port-forward                     | is required
        /port-forward?port=65536          | from 1 to 65535
        """)
    void aBadRequestIsRefusedAndAnotherNamespacesWriterFindsNoPod(String path, String why) {
        Api.Answer refused = server.admin.get(pod + path);
        refused.error(400, "VALIDATION_ERROR");
        assertThat(refused.text()).contains(why);
        server.newToken("writer", server.newNamespace()).get(pod + path).error(404, "NOT_FOUND");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        services | {'name':'s','command':['sh'],'stdin':true}                        | is for a single pod
        pods     | {'command':['sh'],'terminal':{'columns':80,'rows':24}}            | needs stdin
        pods     | {'command':['sh'],'stdin':true,'terminal':{'columns':0,'rows':1}} | terminal.columns
        pods     | {'packName':'counter','stdin':true}                               | reads no input
        """)
    void onlyAPodWithACommandTakesInput(String kind, String body, String why) {
        Api.Answer refused = server.admin.send("POST", "/api/" + kind + "?namespace=" + namespace, body);
        refused.error(400, "VALIDATION_ERROR");
        assertThat(refused.text()).contains(why);
    }
}
