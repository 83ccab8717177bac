package dev.stark.server.releases;

import dev.stark.server.harness.Tools;
import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiConstructor;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A release's public Java API: the public classes of {@code dev.stark.client}, the records of the replies, and every type
 * of ours that their signatures lead to.
 *
 * <p>A record that the library only hands out may gain fields, so its constructors are no part of the API. Those of a
 * record that a caller has to make are.
 */
final class PublicApi {
    private static final String CLIENT = "dev.stark.client";
    private static final Set<String> REPLIES = Set.of("dev.stark.protocol", "dev.stark.protocol.audit");

    private final Path lib;
    private final Set<String> types;
    private final Set<String> onlyHandedOut;

    /** @param lib the jars of the release's distribution */
    PublicApi(Path lib) throws IOException, ClassNotFoundException {
        this.lib = lib;
        List<URL> urls = new ArrayList<>();
        for (Path jar : jars(lib, "")) {
            urls.add(jar.toUri().toURL());
        }
        try (URLClassLoader loader =
                new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
            Set<Class<?>> all = reachable(roots(loader), PublicApi::signatures);
            Set<Class<?>> made = reachable(
                    all.stream()
                            .filter(type -> !isData(type))
                            .flatMap(type -> Stream.of(type.getMethods()))
                            .flatMap(PublicApi::arguments)
                            .flatMap(PublicApi::classesIn)
                            .toList(),
                    type -> Stream.of(type.getConstructors()).flatMap(PublicApi::arguments));
            types = all.stream().map(Class::getName).collect(Collectors.toSet());
            onlyHandedOut = all.stream()
                    .filter(type -> isData(type) && !made.contains(type))
                    .map(Class::getName)
                    .collect(Collectors.toSet());
        }
    }

    /** What japicmp finds that would stop a program written against the release from linking or compiling with these jars. */
    List<String> breaksIn(Path laterLib) throws IOException {
        JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
        options.setAccessModifier(AccessModifier.PROTECTED);
        options.setNoAnnotations(true);
        options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
        options.setOldClassPath(jars(lib, "").stream().map(Path::toString).toList());
        options.setNewClassPath(jars(laterLib, "").stream().map(Path::toString).toList());
        options.getFilters().getIncludes().add((japicmp.filter.ClassFilter) type -> types.contains(type.getName()));
        return new JarArchiveComparator(options)
                .compare(archives(lib), archives(laterLib)).stream()
                        .filter(type -> types.contains(type.getFullyQualifiedName()))
                        .flatMap(this::breaks)
                        .sorted()
                        .toList();
    }

    private Stream<String> breaks(JApiClass type) {
        String name = type.getFullyQualifiedName();
        List<JApiConstructor> constructors = onlyHandedOut.contains(name) ? List.of() : type.getConstructors();
        return Stream.of(
                        breaks(name, type),
                        breaks(name, type.getSuperclass()),
                        type.getInterfaces().stream().flatMap(each -> breaks(name, each)),
                        constructors.stream().flatMap(each -> breaks(name + ".new", each)),
                        type.getMethods().stream().flatMap(each -> breaks(name + "." + each.getName(), each)),
                        type.getMethods().stream()
                                .flatMap(each -> Stream.concat(
                                                Stream.<JApiCompatibility>of(each.getReturnType()),
                                                each.getParameters().stream())
                                        .flatMap(part -> breaks(name + "." + each.getName(), part))),
                        type.getFields().stream().flatMap(each -> breaks(name + "." + each.getName(), each)))
                .flatMap(Function.identity());
    }

    private static Stream<String> breaks(String name, JApiCompatibility element) {
        return element.getCompatibilityChanges().stream()
                .filter(change -> !change.isBinaryCompatible() || !change.isSourceCompatible())
                .map(change -> name + ": " + change.getType());
    }

    private List<Class<?>> roots(ClassLoader loader) throws IOException, ClassNotFoundException {
        List<Class<?>> roots = new ArrayList<>();
        for (Path path : jars(lib, "stark-")) {
            try (JarFile jar = new JarFile(path.toFile())) {
                for (String file : jar.stream().map(JarEntry::getName).toList()) {
                    if (file.matches("dev/stark/(client|protocol)/.*\\.class")) {
                        Class<?> type = Class.forName(file.replace(".class", "").replace('/', '.'), false, loader);
                        if (type.getPackageName().equals(CLIENT)
                                || (type.isRecord() && REPLIES.contains(type.getPackageName()))) {
                            roots.add(type);
                        }
                    }
                }
            }
        }
        return roots;
    }

    private static Set<Class<?>> reachable(List<Class<?>> roots, Function<Class<?>, Stream<Type>> mentions) {
        Set<Class<?>> found = new HashSet<>();
        Deque<Class<?>> waiting = new ArrayDeque<>(roots);
        while (!waiting.isEmpty()) {
            Class<?> type = waiting.remove();
            if (type.getName().startsWith("dev.stark.") && isPublic(type) && found.add(type)) {
                mentions.apply(type).flatMap(PublicApi::classesIn).forEach(waiting::add);
            }
        }
        return found;
    }

    private static Stream<Type> signatures(Class<?> type) {
        return Stream.<Stream<Type>>of(
                        Stream.ofNullable(type.getGenericSuperclass()),
                        Stream.of(type.getGenericInterfaces()),
                        Stream.of(type.getFields()).map(Field::getGenericType),
                        Stream.of(type.getMethods()).map(Method::getGenericReturnType),
                        Stream.<Executable[]>of(type.getConstructors(), type.getMethods())
                                .flatMap(Stream::of)
                                .flatMap(each ->
                                        Stream.of(each.getGenericParameterTypes(), each.getGenericExceptionTypes()))
                                .flatMap(Stream::of))
                .flatMap(Function.identity());
    }

    /** Without callbacks, whose arguments the library makes. */
    private static Stream<Type> arguments(Executable method) {
        return Stream.of(method.getGenericParameterTypes())
                .filter(type -> !type.getTypeName().startsWith("java.util.function.Consumer<"));
    }

    private static Stream<Class<?>> classesIn(Type type) {
        if (type instanceof Class<?> plain) {
            return plain.isArray() ? classesIn(plain.getComponentType()) : Stream.of(plain);
        } else if (type instanceof ParameterizedType generic) {
            return Stream.concat(Stream.of(generic.getRawType()), Stream.of(generic.getActualTypeArguments()))
                    .flatMap(PublicApi::classesIn);
        } else if (type instanceof WildcardType wildcard) {
            return Stream.concat(Stream.of(wildcard.getUpperBounds()), Stream.of(wildcard.getLowerBounds()))
                    .flatMap(PublicApi::classesIn);
        }
        return type instanceof GenericArrayType array ? classesIn(array.getGenericComponentType()) : Stream.empty();
    }

    private static boolean isPublic(Class<?> type) {
        return Modifier.isPublic(type.getModifiers())
                && (type.getEnclosingClass() == null || isPublic(type.getEnclosingClass()));
    }

    private static boolean isData(Class<?> type) {
        return type.isRecord() || isAvro(type);
    }

    private static boolean isAvro(Class<?> type) {
        return type.getName().startsWith("dev.stark.schemas.");
    }

    private static List<JApiCmpArchive> archives(Path lib) throws IOException {
        return jars(lib, "stark-").stream()
                .map(jar -> new JApiCmpArchive(jar.toFile(), "0"))
                .toList();
    }

    static List<Path> jars(Path lib, String prefix) throws IOException {
        return Tools.files(lib.toRealPath()).stream()
                .filter(file -> file.getFileName().toString().matches(prefix + ".*\\.jar"))
                .toList();
    }
}
