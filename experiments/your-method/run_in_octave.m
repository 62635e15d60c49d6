% Octave's entry point: the request's path is the last argument.
words = argv();
leverage_sampler(words{end});
