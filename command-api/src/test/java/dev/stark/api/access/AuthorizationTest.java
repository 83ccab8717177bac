package dev.stark.api.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stark.api.AccessTable;
import dev.stark.api.Api;
import dev.stark.api.InMemoryServer;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.MasterKey;
import dev.stark.crypto.RecoveryCredential;
import dev.stark.decider.InMemoryCluster;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(InMemoryServer.Shared.class)
class AuthorizationTest {
    private final InMemoryServer server;
    private final Api admin;
    private final String mine;
    private final String theirs;

    AuthorizationTest(InMemoryServer server) {
        this.server = server;
        admin = server.admin;
        mine = server.newNamespace();
        theirs = server.newNamespace();
    }

    @Test
    void eachRoleReachesItsRoutesAndNoOthers() {
        // So that no admin can delete the namespace on the way.
        admin.send("POST", "/api/secrets?namespace=" + mine, "{'name':'in-use','data':{'k':'v'}}")
                .data(201);
        List<String> roles = List.of("viewer", "writer", "admin");
        List<Api> callers = Stream.concat(
                        roles.stream().map(role -> server.newToken(role, mine)),
                        roles.stream().map(server::newToken))
                .toList();

        for (String[] row : AccessTable.rows()) {
            String path = row[1].replace("{name}", mine)
                            .replace("{number}", "1")
                            .replace("{id}", UUID.randomUUID().toString())
                    + "?namespace=" + mine;
            for (int column = 0; column < callers.size() && !row[2].equals("open"); column++) {
                int status = callers.get(column)
                        .send(row[0], path, row[0].equals("DELETE") || row[0].equals("GET") ? "" : "{'unknown':1}")
                        .status();
                assertThat(status)
                        .as("%s %s by caller %d", row[0], row[1], column)
                        .matches(code -> code != 401 && code < 500);
                assertThat(status == 403)
                        .as("%s %s by caller %d is forbidden", row[0], row[1], column)
                        .isEqualTo(row[2].charAt(column) == '-');
            }
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        secrets           | {'name':'db','data':{'k':'v'}}
        services          | {'name':'db','command':['true']}
        pods              | {'command':['true']}
        external-services | {'name':'db','addresses':['127.0.0.1']}
        """)
    void aLimitedTokenListsAndCreatesOnlyInItsOwnNamespace(String kind, String body) {
        Api limited = server.newToken("writer", mine);
        String path = "/api/" + kind;
        admin.send("POST", path + "?namespace=" + theirs, body).data(201);

        limited.send("POST", path + "?namespace=" + mine, body).data(201);
        limited.send("POST", path + "?namespace=" + theirs, body).error(403, "FORBIDDEN");

        assertThat(limited.get(path).data(200).findValuesAsText("namespace")).containsExactly(mine);
        assertThat(admin.get(path).data(200).findValuesAsText("namespace")).contains(mine, theirs);
    }

    @Test
    void aLimitedTokenCannotTellWhetherAnotherNamespaceOrItsPodExists() {
        Api limited = server.newToken("admin", mine);
        String pod = admin.send("POST", "/api/pods?namespace=" + theirs, "{'command':['true']}")
                .data(201)
                .at("/pod/id")
                .asText();

        assertThat(limited.get("/api/secrets?namespace=" + theirs).error(403, "FORBIDDEN"))
                .isEqualTo(limited.get("/api/secrets?namespace=absent").error(403, "FORBIDDEN"));
        limited.get("/api/pods/" + pod).error(404, "NOT_FOUND");
        assertThat(limited.get("/api/namespaces").data(200).findValuesAsText("name"))
                .containsExactly(mine);
    }

    @Test
    void aRevokedTokenIsRefusedFromTheNextRequestOn() {
        Api writer = server.newToken("writer");
        String id = writer.get("/api/tokens/self").data(200).at("/token/id").asText();

        assertThat(admin.send("DELETE", "/api/tokens/" + id, "")
                        .data(200)
                        .at("/token/status")
                        .asText())
                .isEqualTo("revoked");

        assertThat(writer.get("/api/secrets")
                        .error(401, "TOKEN_INVALID")
                        .get("message")
                        .asText())
                .contains("revoked");
    }

    @Test
    void aForbiddenWriteIsOnRecordButNotInTheNamespaceThatItWasAimedAt() {
        server.newToken("writer", mine)
                .send("DELETE", "/api/secrets/name/db?namespace=" + theirs, "")
                .error(403, "FORBIDDEN");

        await().untilAsserted(() ->
                assertThat(admin.get("/api/audit/log").text()).contains("FORBIDDEN in namespace " + theirs));
        assertThat(server.newToken("viewer", theirs).get("/api/audit/log").text())
                .contains("namespace/" + theirs)
                .doesNotContain("FORBIDDEN");
    }

    @Test
    void aSignInLinkGivesItsTokenOnce() {
        Api link =
                new Api(admin.url(), server.wiring.dev().signInLink("a token").replace("/#link=", ""));

        assertThat(link.send("POST", "/api/tokens/redeem", "")
                        .data(200)
                        .get("token")
                        .asText())
                .isEqualTo("a token");

        link.send("POST", "/api/tokens/redeem", "").error(401, "TOKEN_INVALID");
    }

    @Test
    void onlyTheMasterKeyRecoversAnAdminToken() {
        Api recovered = new Api(admin.url(), Bearer.newAccessToken());

        recover(recovered, MasterKey.fromPassphrase("a guess")).error(401, "TOKEN_INVALID");
        recovered.get("/api/tokens").error(401, "TOKEN_INVALID");

        recover(recovered, InMemoryCluster.MASTER).data(201);
        recovered.get("/api/tokens").data(200);
    }

    private static Api.Answer recover(Api wanted, MasterKey master) {
        return new Api(wanted.url(), RecoveryCredential.credential(Bearer.hash(wanted.token()), master))
                .send("POST", "/api/tokens/recover", "");
    }
}
