function leverage_sampler(request_path)
% A sampler for bench-runner, in Octave or MATLAB: the nodes with the most energy in the low band.
% It prints their indices from 1.

request = jsondecode(fileread(request_path));  % graph, nodes, bandwidth, samples and seed

entries = regexprep(fileread(request.graph), '%[^\n]*\n', '');
entries = reshape(sscanf(entries, '%f'), 3, [])';  % the first row holds the sizes
A = sparse(entries(2:end, 1), entries(2:end, 2), entries(2:end, 3), request.nodes, request.nodes);
A = A + A';

% Replace from here with your method.
[vectors, values] = eig(full(diag(sum(A)) - A));
[~, ascending] = sort(diag(values));
energy = sum(vectors(:, ascending(1:request.bandwidth)) .^ 2, 2);
[~, order] = sort(energy, 'descend');
picks = order(1:request.samples);

fprintf('%d\n', picks);
end
