/* A host that uses FFTW, and loads and unloads the library whose path is its argument. */
#include <dlfcn.h>
#include <fftw3.h>
#include <stdlib.h>

#include <pinna.h>

static bool plans(void)
{
    static float signal[64];
    static fftwf_complex spectrum[33];
    fftwf_plan plan = fftwf_plan_dft_r2c_1d(64, signal, spectrum, FFTW_ESTIMATE);
    bool made = plan != NULL;
    fftwf_destroy_plan(plan);
    return made;
}

int main(int argc, char **argv)
{
    void *library = argc == 2 && plans() ? dlopen(argv[1], RTLD_NOW) : NULL;
    if (!library)
        return EXIT_FAILURE;
    __typeof__(pinna_filter_parse) *parse = dlsym(library, "pinna_filter_parse");
    __typeof__(pinna_filter_unref) *unref = dlsym(library, "pinna_filter_unref");
    struct pinna_filter *filter;
    if (parse(&filter, "GraphicEQ: 20 0; 1000 -3", 48000, NULL) < 0)
        return EXIT_FAILURE;
    unref(filter);
    return dlclose(library) == 0 && plans() ? EXIT_SUCCESS : EXIT_FAILURE;
}
