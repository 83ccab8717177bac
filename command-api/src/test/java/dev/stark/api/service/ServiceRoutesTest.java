package dev.stark.api.service;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.api.InMemoryServer;
import dev.stark.domain.state.Table;
import dev.stark.schemas.pod.PodSpec;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(InMemoryServer.Shared.class)
class ServiceRoutesTest {
    private static final String TWO =
            "'image':'a:1','secrets':['db'],'containers':[{'containerName':'side','image':'b:1','secrets':['db']}]";

    private final InMemoryServer server;
    private final Api api;
    private final String namespace;

    ServiceRoutesTest(InMemoryServer server) {
        this.server = server;
        api = server.admin;
        namespace = server.newNamespace();
        api.send("POST", "/api/secrets?namespace=" + namespace, "{'name':'db','data':{'k':'v'}}")
                .data(201);
    }

    /** Returns its path. */
    private String create(String name, String fields) {
        return "/api/services/"
                + api.send("POST", "/api/services?namespace=" + namespace, "{'name':'" + name + "'," + fields + "}")
                        .data(201)
                        .at("/service/id")
                        .asText();
    }

    private PodSpec template(String name) {
        return server.cluster
                .reads
                .state()
                .services()
                .require(Table.key(namespace, name))
                .getSpec()
                .getTemplate();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
    'command':['a'],'env':{'A':'1','B':'2'} | 'set':{'env':{'B':'3','C':'4'}},'remove':{'env':['A']} | 'command':['a'],'env':{'B':'3','C':'4'}
    'command':['a'],'env':{'A':'1'} | 'set':{'secretEnv':[{'name':'A','secret':'db','key':'k'}]} | 'command':['a'],'secretEnv':[{'name':'A','secret':'db','key':'k'}]
    'command':['a'],'secretEnv':[{'name':'A','secret':'db','key':'k'}] | 'set':{'env':{'A':'1'}} | 'command':['a'],'env':{'A':'1'}
    'command':['a'],'secrets':['db'],'secretMounts':[{'secret':'db','mountPath':'/s'}] | 'remove':{'secrets':['db']} | 'command':['a']
    'command':['a'],'secretMounts':[{'secret':'db','mountPath':'/s'}] | 'set':{'emptyDirs':['/s']} | 'command':['a'],'emptyDirs':['/s']
    'command':['a'],'emptyDirs':['/x','/y','/z'] | 'set':{'emptyDirs':['/x']},'remove':{'mounts':['/y']} | 'command':['a'],'emptyDirs':['/x','/z']
    'command':['a'],'resourceLimits':{'cpu':500,'memory':64} | 'set':{'resourceLimits':{'memory':32}} | 'command':['a'],'resourceLimits':{'cpu':500,'memory':32}
    'command':['a'],'livenessProbe':{'tcpSocket':{'port':1}},'labels':{'a':'1'} | 'remove':{'settings':['liveness'],'labels':['a']} | 'command':['a']
    'command':['a'] | 'set':{'image':'a:1'} | 'command':['a'],'image':'a:1'
    'command':['a'],'image':'a:1','args':['b'] | 'remove':{'settings':['image']} | 'command':['a','b']
    'image':'a:1','args':['x'],'workingDir':'/w' | 'set':{'image':'a:2'} | 'image':'a:2','args':['x'],'workingDir':'/w'
    'image':'a:1','ports':[{'containerPort':80,'name':'http'},{'containerPort':81}] | 'set':{'ports':[{'containerPort':80,'hostPort':8080}]},'remove':{'ports':[81]} | 'image':'a:1','ports':[{'containerPort':80,'name':'http','hostPort':8080}]
    TWO | 'set':{'containerName':'side','image':'b:2'},'remove':{'secrets':['db']} | 'image':'a:1','secrets':['db'],'containers':[{'containerName':'side','image':'b:2'}]
    TWO | 'remove':{'secrets':['db']} | 'image':'a:1','containers':[{'containerName':'side','image':'b:1'}]
    TWO | 'set':{'onChange':'none','terminationGracePeriodSeconds':5} | TWO,'onChange':'none','terminationGracePeriodSeconds':5
    """)
    void aChangeGivesTheTemplateThatCreatingItSoWould(String before, String change, String after) {
        api.send("PATCH", create("changed", before.replace("TWO", TWO)), "{" + change + "}")
                .data(200);
        create("created", after.replace("TWO", TWO));

        assertThat(template("changed")).isEqualTo(template("created"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
    'command':['a'] | 'remove':{'env':['TYPO']} | 400 | the service has no "TYPO"
    'command':['a'] | 'remove':{'env':['A=hunter2']} | 400 | has no such entry
    'command':['a'] | 'remove':{'settings':['command']} | 400 | needs a program
    'command':['a'] | 'remove':{'settings':['colour']} | 400 | must be one of
    'command':['a'] | 'set':{'args':['b']} | 400 | as the service has none
    'command':['a'] | 'set':{'name':'b'} | 400 | cannot have namespace
    'command':['a'] | 'set':{'env':{'PWD':'/'}} | 400 | which the node sets
    'command':['a'] | 'set':{'volumeMounts':[{'name':'v','mountPath':'/v'}]} | 400 | give --node
    'command':['a'] | 'set':{'secrets':['absent']} | 404 | absent
    TWO | 'set':{'env':{'A':'1'}} | 400 | --container and one of main, side
    TWO | 'set':{'containerName':'other','env':{'A':'1'}} | 400 | must be one of main, side
    """)
    void aChangeThatDoesNotFitIsRefusedWhole(String before, String change, int status, String explanation) {
        String path = create("s", before.replace("TWO", TWO));
        JsonNode service =
                api.get("/api/services/name/s?namespace=" + namespace).data(200);

        Api.Answer answer = api.send("PATCH", path, "{'replicas':3," + change + "}");

        assertThat(answer.status()).isEqualTo(status);
        assertThat(answer.text().replace("\\", "")).contains(explanation);
        assertThat(api.get("/api/services/name/s?namespace=" + namespace).data(200))
                .isEqualTo(service);
    }

    @Test
    void concurrentChangesAllTakeEffect() {
        String path = create("s", "'command':['a']");

        IntStream.range(0, 8)
                .mapToObj(i -> api.sendAsync("PATCH", path, "{'set':{'env':{'V" + i + "':'1'}}}"))
                .toList()
                .stream()
                .map(CompletableFuture::join)
                .forEach(answer -> answer.data(200));

        assertThat(template("s").getEnv()).hasSize(8);
    }

    @Test
    void aRepeatedRemovalGetsItsFirstAnswer() {
        String path = create("s", "'command':['a'],'env':{'A':'1'}");
        String removal = "{'remove':{'env':['A']}}";

        api.send("PATCH", path, removal, "Idempotency-Key", namespace).data(200);

        api.send("PATCH", path, removal, "Idempotency-Key", namespace).data(200);
        api.send("PATCH", path, removal).error(400, "VALIDATION_ERROR");
    }

    @Test
    void aRolloutNamesThePodThatItWaitsFor() {
        String path = create(
                "s",
                "'command':['a'],'strategy':'recreate','stopped':true,'scheduling':{'nodeSelector':{'no':'node'}}");
        assertThat(api.get(path + "/rollout").data(200).at("/rollout/finished").asBoolean())
                .isTrue();

        JsonNode started =
                api.send("PATCH", path, "{'status':'active'}").data(200).get("service");

        assertThat(started.get("strategy").asText()).isEqualTo("recreate");
        String pod = api.get("/api/pods?namespace=" + namespace)
                .data(200)
                .at("/pods/0/id")
                .asText();
        JsonNode rollout = api.get(path + "/rollout").data(200).get("rollout");
        assertThat(rollout.get("finished").asBoolean()).isFalse();
        assertThat(rollout.get("podId").asText()).isEqualTo(pod);
        assertThat(rollout.get("waitingFor").asText()).startsWith("pod " + pod + " is pending (no online node has");
    }
}
