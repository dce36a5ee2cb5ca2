function x = mycg(fun, x0, options)
% Conjugate gradients of Polak, Ribiere and Polyak, with backtracking.
if ~isfield(options, 'shrink')
    options.shrink = 0.5;
end
x = x0;
[f, g] = fun(x);
d = -g;
while true  % optbench ends the run
    t = 1;
    while fun(x + t * d) > f + 1e-4 * t * (g' * d)
        t = options.shrink * t;
    end
    x = x + t * d;
    old_g = g;
    [f, g] = fun(x);
    options.iterate(x);
    d = -g + max(g' * (g - old_g) / (old_g' * old_g), 0) * d;
    if g' * d >= 0
        d = -g;
    end
end
end
