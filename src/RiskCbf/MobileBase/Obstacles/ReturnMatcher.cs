using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// A shortcut for the usual case, in which a laser sees a remembered return again. Both lists are in the order of the
/// beams, so it walks along them together, as in a merge, and needs no angles. A return that it cannot match may still
/// be found by <see cref="PlacedScan.Look"/>.
/// </summary>
/// <param name="returns">The new scan's.</param>
/// <param name="scan">That scan.</param>
internal ref struct ReturnMatcher(ReadOnlySpan<ScanReturn> returns, PlacedScan scan)
{
    private readonly ReadOnlySpan<ScanReturn> _returns = returns;
    private readonly double _rangeMin = scan.RangeMin;
    private int _index;

    /// <summary>Whether the scan has a return within a tolerance of an earlier one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryMatch(in RememberedReturn earlier, double tolerance, out int beam)
    {
        const int Neighbours = 3;
        int end = Math.Min(_index + Neighbours, _returns.Length);
        for (int i = _index; i < end; i++)
        {
            ref readonly ScanReturn each = ref _returns[i];
            double dx = each.InOdometry.X - earlier.X;
            double dy = each.InOdometry.Y - earlier.Y;
            double dz = each.Height - earlier.Height;

            // Near range_min, a new return may be the flank of something whose front can no longer be measured.
            if (dx * dx + dy * dy + dz * dz <= tolerance * tolerance && each.Range > _rangeMin + 2 * tolerance)
            {
                _index = i + 1;
                beam = each.Beam;
                return true;
            }
        }

        beam = -1;
        return false;
    }

    /// <summary>Goes on from a beam at which the last return was found in another way.</summary>
    public void ContinueAt(int beam)
    {
        int low = 0;
        int high = _returns.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_returns[middle].LastBeam < beam)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        _index = low;
    }
}
