/* AutoEq's index. Whatever it says, an entry stays inside its folder, here and on the server. */
#include <stdlib.h>
#include <string.h>

#include <pinna/file.h>

#include "protocol/equaliser/autoeq_index.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = strndup((const char *)bytes, size);
    struct autoeq_entry *matches;
    int count = autoeq_search(&matches, text, size % 2 ? "" : "hd 6", NULL);
    for (int i = 0; i < count; i++) {
        char *name = autoeq_file_name(&matches[i]), *url = autoeq_preset_url(&matches[i], "base");
        fuzz_require(name[0] != '.' && !strchr(name, '/') && pinna_text_is_utf8(name),
                     "the name is not that of a plain file");
        fuzz_require(!strstr(url, "/../") && !strpbrk(url, " ?#\\"), "the address leads elsewhere");
        free(name);
        free(url);
    }
    free(matches);
    free(text);
    return 0;
}
