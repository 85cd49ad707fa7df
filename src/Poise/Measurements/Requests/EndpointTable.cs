using System.Numerics;
using Poise.Measurements.Reading;

namespace Poise.Measurements.Requests;

/// <summary>Gives each name its endpoint. The neighbours of a part of a path show if it is an id that looks like a word.</summary>
internal sealed class EndpointTable
{
    private const int ManyValues = 20;
    private const int SeveralValues = 3;
    private const int MostPartsTried = 6;

    private readonly Dictionary<SpanName, string> templates = [];
    private readonly Dictionary<SpanName, Endpoint> byName = [];
    private readonly Dictionary<Endpoint, Endpoint> distinct = [];
    private readonly SortedSet<string> guessed = new(StringComparer.Ordinal);
    private readonly HashSet<string> known;

    /// <param name="intake">The spans, and the routes that the user gives.</param>
    /// <param name="modelNames">The names in a model that the data are compared with. They decide what is an id.</param>
    public EndpointTable(Intake intake, IEnumerable<string> modelNames)
    {
        known = new(modelNames.Select(NameScrubber.Word), StringComparer.OrdinalIgnoreCase);
        Dictionary<SpanName, RequestPath> found = [];
        foreach (SpanRecord span in intake.Spans.Where(span => span.Service is not null && span.Name.Contains('/')))
        {
            var key = new SpanName(span.Service, span.Name);
            RequestPath path = found.GetValueOrDefault(key) ?? (found[key] = new RequestPath(key));
            path.Times = path.Times.With(span.End - span.Start);
            path.IsRoute |= span.IsRoute;
        }

        string[][] routes = [.. intake.Options.Routes.Select(route => Parse(route, intake)).OrderBy(parts => parts.Count(IsOpen))];
        List<RequestPath> open = [.. found.Values.Where(path => !routes.Any(path.Follow) && !IsKnown(path.Key, path.Parts))];
        List<RequestPath> paths = open;
        for (int place = 1; (paths = paths.FindAll(path => path.Parts.Length > place)).Count > 0; place++)
        {
            foreach (var siblings in paths.GroupBy(path => (path.Key.Service, string.Join('/', path.Parts[..place]))).ToList())
            {
                HideIds([.. siblings], place);
            }
        }

        open.ForEach(FollowModel);
        foreach (RequestPath path in found.Values)
        {
            templates[path.Key] = string.Join('/', path.Parts);
        }

        guessed.UnionWith(open.Where(path => templates[path.Key] != path.Key.Name).Select(path => NameScrubber.Word(templates[path.Key])));
    }

    /// <summary>The names in which something that may be a word was taken for an id.</summary>
    public IReadOnlyCollection<string> Guessed => guessed;

    public Endpoint Of(string service, string name)
    {
        var key = new SpanName(service, name);
        if (!byName.TryGetValue(key, out Endpoint? endpoint))
        {
            endpoint = new Endpoint(service, NameScrubber.Word(templates.GetValueOrDefault(key, name)));
            byName[key] = endpoint = distinct.TryAdd(endpoint, endpoint) ? endpoint : distinct[endpoint];
        }

        return endpoint;
    }

    private static bool IsOpen(string part) => part is ['{', .., '}'] or [':', ..] or "*";

    private static string[] Parse(string route, Intake intake) => route.StartsWith('/')
        ? intake.Names.Endpoint(route).Split('/')
        : throw new ModelException(new("--route", 0, 0), $"'{route}' is no path.", "Write it as in /users/{name}/orders.");

    /// <param name="siblings">Paths that are equal up to the place.</param>
    /// <param name="place">The index of the part to judge.</param>
    private static void HideIds(RequestPath[] siblings, int place)
    {
        string before = siblings[0].Parts[place - 1];
        var values = siblings.Where(path => path.Parts[place].Length > 0 && !IsOpen(path.Parts[place]))
            .AggregateBy(path => path.Parts[place], default(Moments), (sum, path) => sum.With(path.Times)).ToDictionary();
        var odd = values.Where(value => !PathWords.IsCommon(value.Key)).ToDictionary();
        Moments all = odd.Values.Aggregate(default(Moments), (sum, each) => sum.With(each));

        // An API has many first parts and a gRPC service many methods, but each of those comes again and again.
        bool isList = place == 1 || before == "api" || before.Contains('.') || PathWords.IsVersion(before);
        bool areAlike = !odd.Values.Any(each => each.Count >= ManyValues && (each.Exceeds(all, 0.2, 4) || all.Exceeds(each, 0.2, 4)));
        bool shareTheirRest = siblings.Where(path => odd.ContainsKey(path.Parts[place]) && path.Parts.Length > place + 1)
            .CountBy(path => string.Join('/', path.Parts[(place + 1)..]))
            .Any(rest => rest.Value >= SeveralValues && rest.Key is not ("" or NameScrubber.Id));
        bool areIds = isList ? areAlike && shareTheirRest
            : PathWords.IsCollection(before) || odd.Count >= ManyValues || values.ContainsKey(NameScrubber.Id)
                || (areAlike && odd.Count >= (before.EndsWith('s') ? 2 : SeveralValues));
        foreach (RequestPath path in siblings.Where(path => odd.ContainsKey(path.Parts[place])))
        {
            string part = path.Parts[place];
            bool isMarked = part[0] is '~' or '@' || (!isList && part.Any(char.IsAsciiDigit));
            if ((odd.Count >= ManyValues && odd[part].Count < SeveralValues) || (!path.IsRoute && (areIds || isMarked)))
            {
                path.Parts[place] = NameScrubber.Id;
            }
        }
    }

    private bool IsKnown(SpanName key, IEnumerable<string> parts) =>
        known.Count > 0 && NameScrubber.Word(string.Join('/', parts)) is var word
        && (known.Contains(word) || known.Contains($"{key.Service}_{word}"));

    // Fewer data than the model was fitted to may show fewer of its ids.
    private void FollowModel(RequestPath path)
    {
        if (known.Count > 0 && !IsKnown(path.Key, path.Parts))
        {
            string[] parts = path.Key.Name.Split('/');
            int[] places = [.. Enumerable.Range(1, parts.Length - 1).Where(at => !PathWords.IsCommon(parts[at])).Take(MostPartsTried)];
            path.Parts = Enumerable.Range(1, (1 << places.Length) - 1).OrderBy(mask => BitOperations.PopCount((uint)mask))
                .Select(mask => parts.Select((part, at) =>
                    Array.IndexOf(places, at) is >= 0 and var bit && ((mask >> bit) & 1) == 1 ? NameScrubber.Id : part).ToArray())
                .FirstOrDefault(tried => IsKnown(path.Key, tried), path.Parts);
        }
    }

    private sealed class RequestPath(SpanName key)
    {
        public SpanName Key => key;

        /// <summary>The name, cut at its slashes. The first part is the method, if any.</summary>
        public string[] Parts { get; set; } = key.Name.Split('/');

        public Moments Times { get; set; }

        /// <summary>Whether the tracer knew its route, so that it holds no ids.</summary>
        public bool IsRoute { get; set; } = key.Name.Split('/').Any(IsOpen);

        /// <summary>Takes the form of a route, if it matches.</summary>
        public bool Follow(string[] route)
        {
            bool matches = route.Length == Parts.Length
                && route.Zip(Parts).Skip(1).All(pair => IsOpen(pair.First) || pair.First == pair.Second);
            Parts = matches ? [Parts[0], .. route.Skip(1).Select(part => IsOpen(part) ? NameScrubber.Id : part)] : Parts;
            return matches;
        }
    }
}
