import org.hipparchus.CalculusFieldElement;
import org.hipparchus.geometry.euclidean.threed.FieldVector3D;
import org.hipparchus.geometry.euclidean.threed.Rotation;
import org.hipparchus.geometry.euclidean.threed.Vector3D;
import org.hipparchus.ode.nonstiff.ClassicalRungeKuttaIntegrator;
import org.hipparchus.util.MathUtils;
import org.orekit.bodies.CelestialBody;
import org.orekit.bodies.OneAxisEllipsoid;
import org.orekit.forces.gravity.potential.GravityFieldFactory;
import org.orekit.forces.gravity.potential.TideSystem;
import org.orekit.frames.FieldTransform;
import org.orekit.frames.Frame;
import org.orekit.frames.Transform;
import org.orekit.frames.TransformProvider;
import org.orekit.orbits.EquinoctialOrbit;
import org.orekit.orbits.KeplerianOrbit;
import org.orekit.orbits.Orbit;
import org.orekit.orbits.PositionAngleType;
import org.orekit.propagation.PropagationType;
import org.orekit.propagation.SpacecraftState;
import org.orekit.propagation.semianalytical.dsst.DSSTPropagator;
import org.orekit.propagation.semianalytical.dsst.forces.DSSTSolarRadiationPressure;
import org.orekit.propagation.semianalytical.dsst.forces.DSSTThirdBody;
import org.orekit.propagation.semianalytical.dsst.forces.DSSTZonal;
import org.orekit.time.AbsoluteDate;
import org.orekit.time.FieldAbsoluteDate;

/** Orekit's DSST on tables of the Moon, the Sun and the pole, so that no Python is timed with it. */
public final class DsstPeer {
    private static final double DAY = 86400, YEAR = 365.25 * DAY, MU = 3.986004415e14, RADIUS = 6378136.3;
    private static final Frame GCRF = Frame.getRoot();

    /** Three columns of a table that has a row for every stage of every step. */
    private record Column(double[][] rows, int first, AbsoluteDate start, double spacing) {
        Vector3D at(AbsoluteDate date) {
            double[] row = rows[(int) Math.round(date.durationFrom(start) / spacing)];
            return new Vector3D(row[first], row[first + 1], row[first + 2]);
        }
    }

    private record Body(String name, double gm, Column column) implements CelestialBody {
        public Frame getInertiallyOrientedFrame() { return GCRF; }
        public Frame getBodyOrientedFrame() { return GCRF; }
        public String getName() { return name; }
        public double getGM() { return gm; }
        public Vector3D getPosition(AbsoluteDate date, Frame frame) { return column.at(date); }
        public <T extends CalculusFieldElement<T>> FieldVector3D<T> getPosition(FieldAbsoluteDate<T> date, Frame frame) {
            throw new UnsupportedOperationException();
        }
    }

    private record Equator(Column pole) implements TransformProvider {
        public Transform getTransform(AbsoluteDate date) {
            return new Transform(date, new Rotation(pole.at(date), Vector3D.PLUS_K));
        }
        public <T extends CalculusFieldElement<T>> FieldTransform<T> getTransform(FieldAbsoluteDate<T> date) {
            throw new UnsupportedOperationException();
        }
    }

    /** The largest mean eccentricity, by RK4 with four-day steps. Rows are two days apart; units are SI. */
    public static double largestEccentricity(double[] elements, double crAreaMass, double years, double[][] rows) {
        AbsoluteDate start = AbsoluteDate.J2000_EPOCH;
        Body moon = new Body("Moon", 4.902800066e12, new Column(rows, 0, start, 2 * DAY));
        Body sun = new Body("Sun", 1.327124400419394e20, new Column(rows, 3, start, 2 * DAY));
        Frame equator = new Frame(GCRF, new Equator(new Column(rows, 6, start, 2 * DAY)), "equator", false);
        double[][] c = {{1}, {0}, {-4.84165144e-4}, {9.57161207e-7}, {5.39965867e-7}}, s = {{0}, {0}, {0}, {0}, {0}};
        var field = GravityFieldFactory.getNormalizedProvider(RADIUS, MU, TideSystem.TIDE_FREE, c, s);

        var propagator = new DSSTPropagator(new ClassicalRungeKuttaIntegrator(4 * DAY), PropagationType.MEAN);
        propagator.addForceModel(new DSSTZonal(equator, GravityFieldFactory.getUnnormalizedProvider(field)));
        propagator.addForceModel(new DSSTThirdBody(moon, MU));
        propagator.addForceModel(new DSSTThirdBody(sun, MU));
        // An Earth of one metre casts no shadow, as in the reference.
        propagator.addForceModel(new DSSTSolarRadiationPressure(1.0, crAreaMass, sun, new OneAxisEllipsoid(1, 0, GCRF), MU));
        double[] largest = {0};
        propagator.getMultiplexer().add(step -> largest[0] = Math.max(largest[0], step.getCurrentState().getOrbit().getE()));

        Orbit orbit = new KeplerianOrbit(
            elements[0], elements[1], elements[2], elements[4], elements[3], elements[5], PositionAngleType.MEAN, GCRF, start, MU);
        // The mean longitude is wrapped about once a year, or Kepler's equation fails on eccentric orbits.
        for (double t = 364 * DAY; t < years * YEAR + 364 * DAY; t += 364 * DAY) {
            orbit = new EquinoctialOrbit(
                orbit.getA(), orbit.getEquinoctialEx(), orbit.getEquinoctialEy(), orbit.getHx(), orbit.getHy(),
                MathUtils.normalizeAngle(orbit.getLM(), 0), PositionAngleType.MEAN, GCRF, orbit.getDate(), MU);
            propagator.setInitialState(new SpacecraftState(orbit).withMass(1.0), PropagationType.MEAN);
            orbit = propagator.propagate(start.shiftedBy(Math.min(t, years * YEAR))).getOrbit();
        }
        return largest[0];
    }
}
