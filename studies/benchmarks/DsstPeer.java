import org.hipparchus.CalculusFieldElement;
import org.hipparchus.geometry.euclidean.threed.FieldVector3D;
import org.hipparchus.geometry.euclidean.threed.Rotation;
import org.hipparchus.geometry.euclidean.threed.RotationConvention;
import org.hipparchus.geometry.euclidean.threed.Vector3D;
import org.hipparchus.ode.nonstiff.ClassicalRungeKuttaIntegrator;
import org.hipparchus.util.MathUtils;
import org.orekit.bodies.CelestialBody;
import org.orekit.bodies.OneAxisEllipsoid;
import org.orekit.forces.gravity.potential.GravityFieldFactory;
import org.orekit.forces.gravity.potential.TideSystem;
import org.orekit.forces.gravity.potential.UnnormalizedSphericalHarmonicsProvider;
import org.orekit.frames.FieldTransform;
import org.orekit.frames.Frame;
import org.orekit.frames.Transform;
import org.orekit.frames.TransformProvider;
import org.orekit.models.earth.atmosphere.Atmosphere;
import org.orekit.orbits.EquinoctialOrbit;
import org.orekit.orbits.KeplerianOrbit;
import org.orekit.orbits.Orbit;
import org.orekit.orbits.PositionAngleType;
import org.orekit.propagation.PropagationType;
import org.orekit.propagation.SpacecraftState;
import org.orekit.propagation.semianalytical.dsst.DSSTPropagator;
import org.orekit.propagation.semianalytical.dsst.forces.DSSTAtmosphericDrag;
import org.orekit.propagation.semianalytical.dsst.forces.DSSTSolarRadiationPressure;
import org.orekit.propagation.semianalytical.dsst.forces.DSSTTesseral;
import org.orekit.propagation.semianalytical.dsst.forces.DSSTThirdBody;
import org.orekit.propagation.semianalytical.dsst.forces.DSSTZonal;
import org.orekit.time.AbsoluteDate;
import org.orekit.time.FieldAbsoluteDate;

/** Orekit's DSST on tables of the Moon, the Sun and the pole, so that no Python is timed with it. */
public final class DsstPeer {
    private static final double DAY = 86400, YEAR = 365.25 * DAY, MU = 3.986004415e14, RADIUS = 6378136.3;
    private static final Frame GCRF = Frame.getRoot();
    private static final AbsoluteDate START = AbsoluteDate.J2000_EPOCH;
    private static final double SPIN = 2 * Math.PI * 1.00273781191135448 / DAY;
    // EGM2008, normalised.
    private static final double[][] C = {
        {1}, {0, 0}, {-4.84165144e-4, 0, 2.43938357e-6}, {9.57161207e-7, 2.03046201e-6, 9.04787895e-7, 7.21321757e-7},
        {5.39965867e-7, -5.36157389e-7, 3.50501624e-7, 9.90856767e-7, -1.88519633e-7}};
    private static final double[][] S = {
        {0}, {0, 0}, {0, 0, -1.40027370e-6}, {0, 2.48200416e-7, -6.19005475e-7, 1.41434926e-6},
        {0, -4.73567347e-7, 6.62480026e-7, -2.00956724e-7, 3.08803882e-7}};
    private static final UnnormalizedSphericalHarmonicsProvider FIELD = GravityFieldFactory.getUnnormalizedProvider(
        GravityFieldFactory.getNormalizedProvider(RADIUS, MU, TideSystem.TIDE_FREE, C, S));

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

    private record Spin(double firstAngle) implements TransformProvider {
        public Transform getTransform(AbsoluteDate date) {
            double angle = firstAngle + SPIN * date.durationFrom(START);
            var turn = new Rotation(Vector3D.PLUS_K, angle, RotationConvention.FRAME_TRANSFORM);
            return new Transform(date, turn, new Vector3D(0, 0, SPIN));
        }
        public <T extends CalculusFieldElement<T>> FieldTransform<T> getTransform(FieldAbsoluteDate<T> date) {
            throw new UnsupportedOperationException();
        }
    }

    /** Logarithms of the density, 5 km apart, over an oblate Earth. */
    private record Air(double[] logs, Frame earth) implements Atmosphere {
        public Frame getFrame() { return earth; }
        public double getDensity(AbsoluteDate date, Vector3D position, Frame frame) {
            double radius = position.getNorm(), sine = position.getZ() / radius;
            double at = (radius - 6378137 * (1 - sine * sine / 298.257223563)) / 5e3;
            int below = (int) at;
            return below + 1 < logs.length ? Math.exp(logs[below] + (at - below) * (logs[below + 1] - logs[below])) : 0;
        }
        public <T extends CalculusFieldElement<T>> T getDensity(FieldAbsoluteDate<T> date, FieldVector3D<T> position, Frame frame) {
            throw new UnsupportedOperationException();
        }
    }

    /** The largest mean eccentricity. Rows are two days apart; units are SI. */
    public static double largestEccentricity(double[] elements, double crAreaMass, double years, double[][] rows) {
        DSSTPropagator propagator = propagator(crAreaMass, rows);
        double[] largest = {0};
        propagator.getMultiplexer().add(step -> largest[0] = Math.max(largest[0], step.getCurrentState().getOrbit().getE()));
        fly(propagator, elements, years);
        return largest[0];
    }

    /** With drag if there is a Cd A/m, and otherwise with the tesseral resonances. */
    public static double lastSemiMajorAxis(
            double[] elements, double crAreaMass, double years, double[][] rows, double rotationAngle, double cdAreaMass, double[] air) {
        DSSTPropagator propagator = propagator(crAreaMass, rows);
        Frame earth = new Frame(equator(rows), new Spin(rotationAngle), "earth", false);
        propagator.addForceModel(
            cdAreaMass > 0 ? new DSSTAtmosphericDrag(new Air(air, earth), 1.0, cdAreaMass, MU) : new DSSTTesseral(earth, SPIN, FIELD));
        return fly(propagator, elements, years).getA();
    }

    private static Frame equator(double[][] rows) {
        return new Frame(GCRF, new Equator(new Column(rows, 6, START, 2 * DAY)), "equator", false);
    }

    /** RK4 with four-day steps, under the zonals, the Moon, the Sun and sunlight. */
    private static DSSTPropagator propagator(double crAreaMass, double[][] rows) {
        Body moon = new Body("Moon", 4.902800066e12, new Column(rows, 0, START, 2 * DAY));
        Body sun = new Body("Sun", 1.327124400419394e20, new Column(rows, 3, START, 2 * DAY));
        var propagator = new DSSTPropagator(new ClassicalRungeKuttaIntegrator(4 * DAY), PropagationType.MEAN);
        propagator.addForceModel(new DSSTZonal(equator(rows), FIELD));
        propagator.addForceModel(new DSSTThirdBody(moon, MU));
        propagator.addForceModel(new DSSTThirdBody(sun, MU));
        // An Earth of one metre casts no shadow, as in the reference.
        propagator.addForceModel(new DSSTSolarRadiationPressure(1.0, crAreaMass, sun, new OneAxisEllipsoid(1, 0, GCRF), MU));
        return propagator;
    }

    private static Orbit fly(DSSTPropagator propagator, double[] elements, double years) {
        Orbit orbit = new KeplerianOrbit(
            elements[0], elements[1], elements[2], elements[4], elements[3], elements[5], PositionAngleType.MEAN, GCRF, START, MU);
        // The mean longitude is wrapped about once a year, or Kepler's equation fails on eccentric orbits.
        for (double t = 364 * DAY; t < years * YEAR + 364 * DAY; t += 364 * DAY) {
            orbit = new EquinoctialOrbit(
                orbit.getA(), orbit.getEquinoctialEx(), orbit.getEquinoctialEy(), orbit.getHx(), orbit.getHy(),
                MathUtils.normalizeAngle(orbit.getLM(), 0), PositionAngleType.MEAN, GCRF, orbit.getDate(), MU);
            propagator.setInitialState(new SpacecraftState(orbit).withMass(1.0), PropagationType.MEAN);
            orbit = propagator.propagate(START.shiftedBy(Math.min(t, years * YEAR))).getOrbit();
        }
        return orbit;
    }
}
