using System.Runtime.CompilerServices;

namespace Poise.Measurements.Reading;

/// <summary>A key of the names of a span. <see cref="NameScrubber"/> keeps one copy of each text, so they compare by reference.</summary>
internal readonly record struct SpanName(string? Service, string Name, string? Peer = null)
{
    public bool Equals(SpanName other) =>
        ReferenceEquals(Service, other.Service) && ReferenceEquals(Name, other.Name) && ReferenceEquals(Peer, other.Peer);

    public override int GetHashCode() =>
        HashCode.Combine(RuntimeHelpers.GetHashCode(Service), RuntimeHelpers.GetHashCode(Name), RuntimeHelpers.GetHashCode(Peer));
}
