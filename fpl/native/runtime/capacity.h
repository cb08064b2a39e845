/* How much memory this process may have, found as `core/capacity.py` does. */
#include "internal.h"

enum { PATH_BYTES = 4096 };

static uint64_t capacity;

static void heed_limit(const char *folder, const char *group, const char *name) {
    char path[3 * PATH_BYTES];
    snprintf(path, sizeof path, SYSTEM_FOLDER "%s%s/%s", folder, group, name);
    FILE *file = fopen(path, "r");
    if (!file) return;
    uint64_t limit;
    if (fscanf(file, "%" SCNu64, &limit) == 1 && limit > 0 && limit < capacity) capacity = limit;
    fclose(file);
}

/* The limits of `group` and of those around it, in a mount at `folder` that shows the groups from `root` down. */
static void heed_groups(const char *root, const char *folder, const char *group, const char *name) {
    char below[PATH_BYTES] = "";
    size_t length = strcmp(root, "/") == 0 ? 0 : strlen(root);
    if (strncmp(group, root, length) == 0 && group[length] == '/') strcpy(below, group + length);
    for (char *end = below + strlen(below); end; end = strrchr(below, '/')) {
        *end = 0;
        heed_limit(folder, below, name);
    }
}

static uint64_t capacity_bytes(void) {
    long pages = sysconf(_SC_PHYS_PAGES);
    capacity = pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) : (uint64_t)8 << 30;

    char line[PATH_BYTES], first[PATH_BYTES] = "", second[PATH_BYTES] = ""; /* our group in each version */
    FILE *file = fopen(SYSTEM_FOLDER "/proc/self/cgroup", "r");
    while (file && fgets(line, sizeof line, file)) {
        char controllers[PATH_BYTES];
        if (sscanf(line, "%*d::%[^\n]", second) == 1) continue;
        if (sscanf(line, "%*d:%[^:]", controllers) == 1 && strstr(controllers, "memory"))
            sscanf(line, "%*d:%*[^:]:%[^\n]", first);
    }
    if (file) fclose(file);

    heed_groups("/", "/sys/fs/cgroup/memory", first, "memory.limit_in_bytes");
    heed_groups("/", "/sys/fs/cgroup", second, "memory.max");
    file = fopen(SYSTEM_FOLDER "/proc/self/mountinfo", "r");
    while (file && fgets(line, sizeof line, file)) {
        char root[PATH_BYTES], folder[PATH_BYTES];
        const char *kind = strstr(line, " - cgroup");
        if (!kind || sscanf(line, "%*s %*s %*s %s %s", root, folder) != 2) continue;
        if (strstr(kind, " - cgroup2 ")) heed_groups(root, folder, second, "memory.max");
        else if (strstr(kind, "memory")) heed_groups(root, folder, first, "memory.limit_in_bytes");
    }
    if (file) fclose(file);
    return capacity;
}
