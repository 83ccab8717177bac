package dev.stark.cli.external;

import static dev.stark.cli.FakeCluster.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.cli.FakeCluster;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Also stands for what all nouns share: tables, fields, JSON, and the question before a deletion. */
class ExternalCommandsTest {
    private static final String ONE = "/api/external-services/name/db";
    private static final String DB =
            "{'name':'db','namespace':'web','externalName':'db.example','addresses':[],'port':5432,'createdAt':'2020-01-01T00:00:00Z'}";

    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    @BeforeEach
    void oneExists() {
        Stream.of("GET ", "PUT ", "DELETE ")
                .forEach(method -> cluster.reply(method + ONE, "{'externalService':" + DB + "}"));
    }

    @Test
    void aListNamesTheNamespaceOnlyWhenItShowsAll() {
        cluster.reply("GET /api/external-services", "{'externalServices':[" + DB + "]}");
        assertThat(cluster.run("external list", "").ok()).matches("NAME +AT +PORT +AGE\ndb +db.example +5432 +\\d+d\n");
        assertThat(cluster.run("external ls -A", "").ok()).matches("NAMESPACE +NAME .*\nweb +db .*\n");
        assertThat(cluster.received)
                .extracting(FakeCluster.Received::line)
                .containsExactly("GET /api/external-services?namespace=default", "GET /api/external-services");
    }

    @Test
    void anEmptyListSaysSoApartFromItsOutput() {
        cluster.reply("GET /api/external-services", "{'externalServices':[]}");
        assertThat(cluster.run("external list -n web", ""))
                .isEqualTo(new FakeCluster.Result(0, "", "No external services in namespace \"web\".\n"));
        assertThat(cluster.run("external list -o json", "").ok()).isEqualTo("[]\n");
    }

    @Test
    void getShowsTheFieldsThatHaveAValue() {
        assertThat(cluster.run("external get db", "").ok())
                .containsPattern("At: +db.example\n")
                .doesNotContain("Updated");
        cluster.run("external get other", "").fails(3);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            --port 1 | {'externalName':'db.example','port':1}
            --ip 127.0.0.2 | {'addresses':['127.0.0.2'],'port':5432}
            --host h --port 2 | {'externalName':'h','port':2}
            """)
    void anUpdateKeepsWhatItsOptionsLeaveOut(String options, String sent) {
        cluster.run("external update db " + options, "").ok();
        assertThat(cluster.lastBody()).isEqualTo(json(sent));
    }

    @ParameterizedTest
    @CsvSource({
        "create db --port 1, give either",
        "update db --host h --ip 127.0.0.2, give either",
        "update db, nothing to change"
    })
    void anAddressIsAHostOrIps(String line, String explanation) {
        assertThat(cluster.run("external " + line, "").fails(2)).contains(explanation);
        assertThat(cluster.writes()).isEmpty();
    }

    @Test
    void aDeletionNeedsAYesOrForce() {
        assertThat(cluster.run("external delete db", "n\n").code()).isEqualTo(1);
        assertThat(cluster.run("external delete db", "").code()).isEqualTo(2);
        assertThat(cluster.writes()).isEmpty();
        assertThat(cluster.run("external delete db", "y\n").ok()).isEqualTo("external service \"db\" deleted\n");
        cluster.run("external rm db -f", "").ok();
        assertThat(cluster.writes()).hasSize(2);
    }

    @Test
    void aSelectorIsShownWithItsReadyPodsAndIsNotOverwritten() {
        cluster.reply("GET " + ONE, """
{'externalService':{'name':'db','namespace':'web','addresses':[],'selector':{'app':'db'},
'ports':[{'port':80,'protocol':'tcp','targetPort':'http'}]}}""");
        cluster.reply("GET /api/pods", """
{'pods':[{'ready':true,'address':'10.0.0.2','nodeName':'a','labels':{'app':'db','x':'y'}},
{'ready':false,'address':'10.0.0.3','nodeName':'a','labels':{'app':'db'}},
{'ready':true,'address':'10.0.0.4','nodeName':'a','labels':{'app':'web'}}]}""");

        assertThat(cluster.run("external get db", "").ok())
                .containsPattern("At: +pods labelled app=db\nPort: +80:http/tcp\nEndpoints: +10.0.0.2 on a\n");
        assertThat(cluster.run("external update db --port 1", "").fails(4)).contains("apply its Service");
        assertThat(cluster.writes()).isEmpty();
    }
}
