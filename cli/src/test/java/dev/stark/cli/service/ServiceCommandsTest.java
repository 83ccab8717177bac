package dev.stark.cli.service;

import static dev.stark.cli.FakeCluster.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.cli.FakeCluster;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServiceCommandsTest {
    private static final UUID ID = new UUID(1, 1);

    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    private void given(String container) {
        String service = """
    {'service':{'id':'%s','name':'s','namespace':'default','status':'active','updatedAt':'2020-01-01T00:00:00Z',
    'command':['sh','-c','a\\nb'],'volumeMounts':[],'containers':[{'name':'main','ports':[],%s}]}}""".formatted(ID, container);
        cluster.reply("GET /api/services/name/s", service);
        cluster.reply("PATCH /api/services/" + ID, service);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
    'command':['a'] | -e A=1 --remove-secret db --strategy Recreate | {'set':{'env':{'A':'1'}},'remove':{'secrets':['db']},'strategy':'recreate'}
    'command':['a'] | --cpu-limit 0 -r 2 -- b | {'set':{'command':['b']},'remove':{'settings':['cpu-limit']},'replicas':2}
    'command':['a'] | --image i -- b | {'set':{'image':'i','args':['b']},'remove':{'settings':['command']}}
    'image':'i','command':[],'args':['a'] | -c main --pull IfNotPresent -- b | {'set':{'containerName':'main','imagePullPolicy':'if-not-present','args':['b']}}
    'image':'i','command':[],'args':['a'] | --command -- b | {'set':{'command':['b']},'remove':{'settings':['args']}}
    """)
    void anUpdateSendsOnlyWhatIsGiven(String container, String options, String sent) {
        given(container);

        cluster.run("service update s " + options, "").ok();

        ObjectNode set = (ObjectNode) cluster.lastBody().get("set");
        for (String amount : List.of("resourceRequests", "resourceLimits")) {
            assertThat(set.remove(amount)).isEqualTo(json("{'cpu':0,'memory':0}"));
        }
        assertThat(cluster.lastBody()).isEqualTo(json(sent));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    -n default | 2 | nothing to change
    A=1 | 2 | goes after --
    -- b | 2 | pass --command
    -c other -e A=1 | 3 | it has main
    """)
    void aDoubtfulUpdateIsNotSent(String options, int code, String explanation) {
        given("'image':'i','command':['a'],'args':[]");

        assertThat(cluster.run("service update s " + options, "").fails(code)).contains(explanation);
        assertThat(cluster.writes()).isEmpty();
    }

    @Test
    void statusQuotesALineFeedAsAShellWould() {
        given("'command':['a']");
        cluster.reply("GET /api/pods", "{'pods':[]}");

        assertThat(cluster.run("service status s", "").ok()).contains("sh -c $'a\\nb'");
    }
}
