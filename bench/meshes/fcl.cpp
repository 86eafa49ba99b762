// Times FCL on two OBJ files at seeded poses, and writes the poses and its answers for collide.l.
//     fcl mesh|hull A.obj B.obj ANSWERS
#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/narrowphase/collision.h>
#include <fcl/narrowphase/distance.h>

#include <ctime>
#include <fstream>
#include <random>
#include <sstream>

using Geometry = std::shared_ptr<fcl::CollisionGeometryd>;

constexpr int POSES = 400;

static Geometry load(const char *name, bool as_hull)
{
    auto points = std::make_shared<std::vector<fcl::Vector3d>>();
    auto faces = std::make_shared<std::vector<int>>();
    std::vector<fcl::Triangle> triangles;
    std::ifstream file(name);
    int face_count = 0;
    for (std::string line; std::getline(file, line);) {
        std::istringstream words(line);
        std::string keyword;
        words >> keyword;
        if (keyword == "v") {
            points->emplace_back();
            words >> points->back()[0] >> points->back()[1] >> points->back()[2];
        } else if (keyword == "f") {
            std::vector<int> corners;
            for (int number; words >> number;)
                corners.push_back(number - 1);
            for (size_t i = 2; i < corners.size(); i++)
                triangles.emplace_back(corners[0], corners[i - 1], corners[i]);
            faces->push_back(static_cast<int>(corners.size()));
            faces->insert(faces->end(), corners.begin(), corners.end());
            face_count++;
        }
    }
    if (as_hull)
        return std::make_shared<fcl::Convexd>(points, face_count, faces);
    auto model = std::make_shared<fcl::BVHModel<fcl::OBBRSSd>>();
    model->beginModel();
    model->addSubModel(*points, triangles);
    model->endModel();
    return model;
}

// Microseconds of processor time for one query: the least of some rounds through all poses.
template <class Query> static double measure(Query query)
{
    double least = INFINITY;
    for (int round = 0; round < 5; round++) {
        std::clock_t start = std::clock();
        long calls = 0;
        while (std::clock() - start < CLOCKS_PER_SEC / 25)
            for (int i = 0; i < POSES; i++, calls++)
                query(i);
        least =
            std::min(least, 1e6 * double(std::clock() - start) / CLOCKS_PER_SEC / double(calls));
    }
    return least;
}

// About half of them collide.
static std::vector<fcl::Transform3d> make_poses(const Geometry &a, const Geometry &b)
{
    std::mt19937 random(1);
    auto next = [&] { return std::uniform_real_distribution<double>(-1, 1)(random); };
    std::vector<fcl::Transform3d> poses(POSES, fcl::Transform3d::Identity());
    for (auto &pose : poses) {
        pose.linear() =
            fcl::Quaterniond{next(), next(), next(), next()}.normalized().toRotationMatrix();
        pose.translation() =
            a->aabb_center - pose.linear() * b->aabb_center +
            0.55 * (a->aabb_radius + b->aabb_radius) * fcl::Vector3d{next(), next(), next()};
    }
    return poses;
}

int main(int count, char **words)
{
    if (count != 5)
        return 2;
    bool as_hull = std::string(words[1]) == "hull";
    Geometry a = load(words[2], as_hull), b = load(words[3], as_hull);
    a->computeLocalAABB();
    b->computeLocalAABB();
    auto poses = make_poses(a, b);
    const auto origin = fcl::Transform3d::Identity();
    std::vector<bool> hits(POSES);
    std::vector<double> gaps(POSES);
    double colliding = INFINITY, measuring = INFINITY;
    // Of FCL's two solvers for hulls the faster counts, and the second gives the answers.
    for (auto solver : {fcl::GST_INDEP, fcl::GST_LIBCCD}) {
        if (!as_hull && solver == fcl::GST_INDEP)
            continue;
        fcl::CollisionRequestd collision;
        fcl::DistanceRequestd distance(true);
        collision.gjk_solver_type = distance.gjk_solver_type = solver;
        colliding = std::min(colliding, measure([&](int i) {
                                 fcl::CollisionResultd result;
                                 hits[i] = fcl::collide(a.get(), origin, b.get(), poses[i],
                                                        collision, result) > 0;
                             }));
        measuring =
            std::min(measuring, measure([&](int i) {
                         fcl::DistanceResultd result;
                         fcl::distance(a.get(), origin, b.get(), poses[i], distance, result);
                         gaps[i] = std::max(0.0, result.min_distance);
                     }));
    }
    std::ofstream answers(words[4]);
    answers.precision(17);
    answers << std::scientific;
    for (int i = 0; i < POSES; i++) {
        answers << "(#2f(";
        for (int row = 0; row < 3; row++)
            answers << "(" << poses[i].linear().row(row) << ")";
        answers << ") #f(" << poses[i].translation().transpose() << ") "
                << (hits[i] ? "t " : "nil ") << gaps[i] << ")\n";
    }
    std::printf("@@ %.4f %.4f\n", colliding, measuring);
}
