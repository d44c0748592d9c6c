/*
 * Imposes documented rules of Windows on the JVMs that preload it. See docs/platforms.md.
 *
 *   unlink, remove    fail while any JVM has the file mapped (DeleteFile)
 *   open              finds no /proc/PID/cmdline, since ProcessHandle tells no arguments there
 *   GetCommandLineW   is what Windows offers instead
 *   kill              turns SIGTERM into SIGKILL, since Process.destroy is TerminateProcess there
 *   fcntl             gives a lock to the open file, not to the process (LockFileEx)
 *
 * Other programs, such as the shell with which a test sends a signal, are left as they are.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <glob.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

#define REAL(function) ((__typeof__(function) *) dlsym(RTLD_NEXT, #function))

static bool is_jvm;
static char **arguments;

__attribute__((constructor)) static void remember_arguments(int count, char **values) {
  is_jvm = count > 0 && strcmp(basename(values[0]), "java") == 0;
  arguments = values;
}

static bool has_line_ending_in(const char *file, const char *ending) {
  FILE *in = fopen(file, "re");
  if (in == NULL) {
    return false;
  }
  char *line = NULL;
  size_t room = 0;
  bool found = false;
  ssize_t wanted = strlen(ending);
  for (ssize_t length; !found && (length = getline(&line, &room, in)) > 0;) {
    found = length > wanted && memcmp(line + length - 1 - wanted, ending, wanted) == 0;
  }
  free(line);
  fclose(in);
  return found;
}

static bool is_mapped(const char *path) {
  char real[PATH_MAX];
  glob_t names;
  // The JVM deletes its own performance counters while it has them mapped.
  if (!is_jvm || realpath(path, real) == NULL || strstr(real, "/hsperfdata_") != NULL) {
    return false;
  }
  if (has_line_ending_in("/proc/self/maps", real)) {
    return true;
  }
  bool mapped = false;
  glob("/proc/[0-9]*/comm", GLOB_NOSORT, NULL, &names);
  for (size_t i = 0; !mapped && i < names.gl_pathc; i++) {
    char *name = names.gl_pathv[i];
    if (has_line_ending_in(name, "java")) {
      strcpy(strrchr(name, '/'), "/maps");
      mapped = has_line_ending_in(name, real);
    }
  }
  globfree(&names);
  return mapped;
}

static int fail_with(int error) {
  errno = error;
  return -1;
}

int unlink(const char *path) {
  return is_mapped(path) ? fail_with(EACCES) : REAL(unlink)(path);
}

int remove(const char *path) {
  return is_mapped(path) ? fail_with(EACCES) : REAL(remove)(path);
}

/* Declares the argument that follows `last`, which the real function ignores if there is none. */
#define OPTIONAL(type, name, last) \
  va_list rest;                    \
  va_start(rest, last);            \
  type name = va_arg(rest, type);  \
  va_end(rest)

static bool is_hidden(const char *path) {
  return is_jvm && fnmatch("/proc/*/cmdline", path, FNM_PATHNAME) == 0;
}

int open(const char *path, int flags, ...) {
  OPTIONAL(int, mode, flags);
  return is_hidden(path) ? fail_with(ENOENT) : REAL(open)(path, flags, mode);
}

int open64(const char *path, int flags, ...) {
  OPTIONAL(int, mode, flags);
  return is_hidden(path) ? fail_with(ENOENT) : REAL(open64)(path, flags, mode);
}

int kill(pid_t pid, int signal) {
  return REAL(kill)(pid, is_jvm && signal == SIGTERM ? SIGKILL : signal);
}

static int per_open_file(int command, void *argument) {
  if (!is_jvm || (command != F_SETLK && command != F_SETLKW)) {
    return command;
  }
  ((struct flock *) argument)->l_pid = 0;
  return command == F_SETLK ? F_OFD_SETLK : F_OFD_SETLKW;
}

int fcntl(int descriptor, int command, ...) {
  OPTIONAL(void *, argument, command);
  return REAL(fcntl)(descriptor, per_open_file(command, argument), argument);
}

int fcntl64(int descriptor, int command, ...) {
  OPTIONAL(void *, argument, command);
  return REAL(fcntl64)(descriptor, per_open_file(command, argument), argument);
}

/* Quotes each argument, and doubles the backslashes that come before a quote. ASCII only. */
wchar_t *GetCommandLineW(void) {
  wchar_t *line;
  size_t length;
  FILE *out = open_wmemstream(&line, &length);
  for (char **argument = arguments; *argument != NULL; argument++) {
    fputwc(L'"', out);
    for (const char *at = *argument; *at != '\0'; at++) {
      char after_backslashes = at[strspn(at, "\\")];
      if (after_backslashes == '"' || after_backslashes == '\0') {
        fputwc(L'\\', out);
      }
      fputwc(*at, out);
    }
    fputws(L"\" ", out);
  }
  fclose(out);
  return line;
}
